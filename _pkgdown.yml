destination: .cache/site

template:
  bootstrap: 5

articles:
- title: Start here
  navbar: ~
  contents: [stipple, differences]
- title: Models
  navbar: Models
  contents: [models, regular, likelihood]
- title: Data
  navbar: Data
  contents: [marks, large, speed]

reference:
- title: Options and conditions
  contents: [stipple-package]
- title: Bring in tables and maps, and take maps out
  contents: [asPattern, asRaster]
- title: Map the intensity and the marks
  contents: [density, bw.ppl, Smooth, relrisk]
- title: Describe pairs and neighbours
  contents: [Kest, Kinhom, pcf, Fest, Finhom, lohboot]
- title: Describe types and marks
  contents: [Kcross, Kcross.inhom, pcfcross, Gcross, alltypes, markcorr]
- title: Describe three dimensions and directions
  contents: [K3est, Kmeasure, Ksector]
- title: Compare many patterns
  contents: [batchSummary, pool.batchsummary, batchTest]
- title: Simulate independent points
  contents: [runifpoint, runifpoint3, rpoispp, rmpoispp, rPoissonSphere, rthin]
- title: Simulate clustered patterns
  contents: [rThomas, rNeymanScott, rShotNoise, rLGCP, rMixedPoisson]
- title: Simulate regular patterns
  contents: [rMaternI, rSSI, rmh, rmhTrace, rPerfect, simulate]
- title: Fit models
  contents: [ppm, profilepl, kppm, dppm, interactions]
- title: Choose an estimator for a Gibbs model
  contents: [starts_with("ppm-")]
- title: Use a fit
  contents: [starts_with("fit-"), Jmodel]
- title: Fit Bayesian models
  contents: [ppmBayes, kppmBayes, priors, posterior-methods]
- title: Test a hypothesis or a fit
  contents: [envelope, envelopeRank, dclf.test]
