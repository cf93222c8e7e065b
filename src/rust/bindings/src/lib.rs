//! R values in, the core called, plain vectors out. Each file serves the R files of its name.
//!
//! Every entry point takes and returns bare R objects and cannot fail. extendr would hand the text
//! of an error to R as a format string, where a `%` crashes R, so errors travel back as values.

mod bayes;
mod determinantal;
mod envelope;
mod errors;
mod fit;
mod geometry;
mod gibbs;
mod interaction;
mod marks;
mod nearest;
mod pairs;
mod process;
mod runtime;
mod simulate;
mod smooth;
mod statistic;
mod value;

extendr_api::extendr_module! {
    mod stipple;
    use bayes;
    use determinantal;
    use envelope;
    use fit;
    use geometry;
    use gibbs;
    use interaction;
    use runtime;
    use simulate;
    use smooth;
    use statistic;
}
