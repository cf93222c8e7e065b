//! Everything that can go wrong, in words meant for the user.

/// Why a computation gave no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("the computation was cancelled")]
    Cancelled,
    #[error("has a missing or infinite coordinate at point {}. Remove or repair that point", .index + 1)]
    NonFinitePoint { index: usize },
    #[error(
        "has {count} point(s) outside its window, the first being point {}. \
         Enlarge the window, or keep the points inside with `X[Window(X)]`", .first + 1
    )]
    PointsOutside { count: usize, first: usize },
    #[error(
        "gives an intensity of {value} at point {}, where a positive, finite number is needed",
        .index + 1
    )]
    BadIntensity { index: usize, value: f64 },
    #[error(
        "is too small: the kernel estimate of the intensity is zero at {count} isolated point(s). \
         Use a larger bandwidth, or `leaveoneout = FALSE`"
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
    #[error(
        "is too unlikely under this model: none of {tries} random intensities suited it. \
         Choose a count nearer the mean, or raise `giveup`"
    )]
    UnlikelyCount { tries: usize },
    #[error("asks for points where the activity is zero, or where only given points may be")]
    NoRoomToStart,
    #[error(
        "fixes more points than the run found room for outside each other's hard cores. \
         Ask for fewer, or raise `nrep`"
    )]
    NoRoomForCount,
    #[error(
        "is not locally stable: its conditional intensity has no upper bound, which perfect \
         simulation needs. Use `rmh()`"
    )]
    NotLocallyStable,
    #[error(
        "is too small for perfect simulation of this model, which would follow {wanted:.1e} points \
         at a time, {factor:.1e} for each that the activity gives. Use `rmh()` or a smaller window"
    )]
    TooManyDominating { wanted: f64, factor: f64 },
    #[error(
        "perfect simulation did not coalesce in {events:.1e} births and deaths: the interaction is too \
         strong for this intensity. Use `rmh()`, try `expand = FALSE` in a small window, or \
         lower the intensity, the range or the strength"
    )]
    NoCoalescence { events: f64 },
    #[error("gives a likelihood that is not finite. Rescale the covariates and offsets")]
    InfiniteLikelihood,
    #[error(
        "lets the chain wander to more than {limit:e} centres. The data may show no clustering: try \
         `ppmBayes()`, or bound `kappa` and `scale`"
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

impl Error {
    /// The argument at fault. The message reads on from its name.
    pub fn argument(&self) -> Option<&'static str> {
        match self {
            Self::NonFinitePoint { .. } | Self::PointsOutside { .. } => Some("X"),
            Self::BadIntensity { .. } | Self::TooManyPoints { .. } => Some("lambda"),
            Self::NoRoomToStart | Self::NoRoomForCount => Some("start"),
            Self::NotLocallyStable => Some("model"),
            Self::PatternTooLarge { .. } | Self::TooManyDominating { .. } => {
                Some("options(stipple.size.limit)")
            }
            Self::NoExactField { .. } => Some("scale"),
            Self::UnlikelyCount { .. } => Some("n.cond"),
            Self::InfiniteLikelihood => Some("trend"),
            Self::TooManyCentres { .. } => Some("prior"),
            Self::NoMassInWindow => Some("f"),
            Self::FloorTooHigh { .. } => Some("lmin"),
            Self::IsolatedPoints { .. } => Some("sigma"),
            Self::UnavailableCorrection { .. } => Some("correction"),
            Self::Threads { .. } => Some("options(stipple.threads)"),
            Self::Cancelled | Self::NoCoalescence { .. } | Self::Internal(_) => None,
        }
    }
}

pub type Result<T> = std::result::Result<T, Error>;
