//! Everything that can go wrong. A message reads on from the name of the input at fault, which
//! only the caller knows.

/// Why a computation gave no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("the computation was cancelled")]
    Cancelled,
    #[error("has a missing or infinite coordinate at point {}. Remove or repair that point", .index + 1)]
    NonFinitePoint { index: usize },
    #[error(
        "has {count} point(s) outside its window, the first being point {}", .first + 1
    )]
    PointsOutside { count: usize, first: usize },
    #[error(
        "gives an intensity of {value} at point {}, where a positive, finite number is needed",
        .index + 1
    )]
    BadIntensity { index: usize, value: f64 },
    #[error(
        "is too small: the kernel estimate of the intensity is zero at {count} isolated point(s)"
    )]
    IsolatedPoints { count: usize },
    #[error("must be below the intensity at every point, which falls to {least}")]
    FloorTooHigh { least: f64 },

    #[error("asks for {wanted:e} points in one pattern, and at most {limit:e} can be held")]
    TooManyPoints { wanted: f64, limit: f64 },
    #[error(
        "is {limit:e}, and one simulated pattern has more points than that. \
         Check the parameters, or raise the limit if you have the memory"
    )]
    PatternTooLarge { limit: f64 },
    #[error(
        "gives a covariance that no method can simulate exactly on {pixels} pixels. \
         Use another scale, or at most {most} pixels"
    )]
    NoExactField { pixels: usize, most: usize },
    #[error("is too unlikely under this model: none of {tries} random intensities suited it")]
    UnlikelyCount { tries: usize },
    #[error("asks for points where the activity is zero, or where only given points may be")]
    NoRoomToStart,
    #[error("fixes more points than the run found room for outside each other's hard cores")]
    NoRoomForCount,
    #[error(
        "is not locally stable: its conditional intensity has no upper bound, which perfect \
         simulation needs"
    )]
    NotLocallyStable,
    #[error(
        "is too small for perfect simulation of this model, which would follow {wanted:.1e} points \
         at a time, {factor:.1e} for each that the activity gives"
    )]
    TooManyDominating { wanted: f64, factor: f64 },
    #[error(
        "perfect simulation did not coalesce in {events:.1e} births and deaths: the interaction is too \
         strong for this intensity"
    )]
    NoCoalescence { events: f64 },
    #[error("gives a likelihood that is not finite. Rescale the covariates and offsets")]
    InfiniteLikelihood,
    #[error(
        "lets the chain wander to more than {limit:e} centres. The data may show no clustering"
    )]
    TooManyCentres { limit: f64 },
    #[error("has almost no mass inside the window, so no point could be placed there")]
    NoMassInWindow,
    #[error("asks for the {correction} correction, which is not available in this kind of window")]
    UnavailableCorrection { correction: &'static str },
    #[error("asks for {threads} threads, which could not be started: {cause}")]
    Threads { threads: usize, cause: String },
    #[error("internal error: {0}")]
    Internal(String),
}

pub type Result<T> = std::result::Result<T, Error>;
