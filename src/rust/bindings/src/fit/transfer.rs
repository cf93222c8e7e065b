//! How the estimators exchange vectors, matrices and function values with R.

use crate::value::Value;
use std::cell::{Cell, RefCell};
use stipple_core::fit::{Bounds, DMatrix, DVector, Predictor};
use stipple_core::{Error, Result};

pub fn vector(spec: &mut Value, name: &str) -> Result<DVector<f64>> {
    spec.numbers(name).map(DVector::from)
}

pub fn matrix(spec: &mut Value, name: &str, rows: usize) -> Result<DMatrix<f64>> {
    spec.numbers(name).map(|values| DMatrix::from_vec(rows, values.len() / rows.max(1), values))
}

pub fn numbers(values: &[f64]) -> Value {
    values.to_vec().into()
}

/// A matrix, column after column, or `NULL`.
pub fn entries(matrix: Option<DMatrix<f64>>) -> Value {
    matrix.map_or(Value::Null, |matrix| numbers(matrix.as_slice()))
}

pub fn predictor(spec: &mut Value) -> Result<Predictor> {
    let offsets = vector(spec, "offsets")?;
    Ok(Predictor { design: matrix(spec, "design", offsets.len())?, offsets })
}

pub fn bounds(spec: &mut Value) -> Result<Bounds> {
    Ok(Bounds { low: vector(spec, "low")?, high: vector(spec, "high")? })
}

/// A function that only R can evaluate.
pub type Ask<'a> = &'a dyn Fn(&[f64]) -> Result<Vec<f64>>;

/// No worker may call R. So `work` stops at the first argument for which the request has none of its `answers`, and
/// the job gives that `question`. R adds the answer and starts it again, and it retraces its steps.
pub fn asking(mut request: Value, work: impl FnOnce(Value, Ask) -> Result<Value>) -> Result<Value> {
    let answers = RefCell::new(request.columns("answers", None)?.into_iter());
    let question = Cell::new(None);
    let result = work(request, &|at| {
        answers.borrow_mut().next().ok_or_else(|| {
            question.set(Some(numbers(at)));
            Error::Cancelled
        })
    });
    question.take().map_or(result, |question| Ok(Value::record([("question", question)])))
}
