//! The core's errors in R's terms: the argument at fault, and what the user can do.

use crate::value::Value;
use stipple_core::Error;

/// The core's message reads on from this name.
fn argument(error: &Error) -> Option<&'static str> {
    Some(match error {
        Error::NonFinitePoint { .. } | Error::PointsOutside { .. } => "X",
        Error::BadIntensity { .. } | Error::TooManyPoints { .. } => "lambda",
        Error::NoRoomToStart | Error::NoRoomForCount => "start",
        Error::NotLocallyStable => "model",
        Error::PatternTooLarge { .. } | Error::TooManyDominating { .. } => {
            "options(stipple.size.limit)"
        }
        Error::NoExactField { .. } => "scale",
        Error::UnlikelyCount { .. } => "n.cond",
        Error::InfiniteLikelihood => "trend",
        Error::TooManyCentres { .. } => "prior",
        Error::NoMassInWindow => "f",
        Error::FloorTooHigh { .. } => "lmin",
        Error::IsolatedPoints { .. } => "sigma",
        Error::UnavailableCorrection { .. } => "correction",
        Error::Threads { .. } => "options(stipple.threads)",
        Error::Cancelled | Error::NoCoalescence { .. } | Error::Internal(_) => return None,
    })
}

fn advice(error: &Error) -> Option<&'static str> {
    Some(match error {
        Error::PointsOutside { .. } => "Enlarge the window, or keep the points inside with `X[Window(X)]`",
        Error::IsolatedPoints { .. } => "Use a larger bandwidth, or `leaveoneout = FALSE`",
        Error::UnlikelyCount { .. } => "Choose a count nearer the mean, or raise `giveup`",
        Error::NoRoomForCount => "Ask for fewer, or raise `nrep`",
        Error::NotLocallyStable => "Use `rmh()`",
        Error::TooManyDominating { .. } => "Use `rmh()` or a smaller window",
        Error::NoCoalescence { .. } => {
            "Use `rmh()`, try `expand = FALSE` in a small window, or lower the intensity, the range or the strength"
        }
        Error::TooManyCentres { .. } => "Try `ppmBayes()`, or bound `kappa` and `scale`",
        _ => return None,
    })
}

pub fn describe(error: &Error) -> Value {
    let message = advice(error).map_or(error.to_string(), |advice| format!("{error}. {advice}"));
    let argument = argument(error).map_or(Value::Null, Value::from);
    Value::record([("argument", argument), ("message", message.as_str().into())])
}
