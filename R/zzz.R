# R reads this file last, when every function has been defined.

local({
  package <- topenv()
  for (name in names(namesake_homes)) {
    assign(name, with_door(package[[name]], name), package)
  }
  verbs <- "^(emend|fitted|intensity|logLik|model.matrix|plot|predict|residuals|simulate|summary|vcov)"
  for (name in ls(package, pattern = paste0(verbs, "[.]stipple_(ppm|kppm|dppm)$"))) {
    assign(name, with_door(package[[name]]), package)
  }
}, envir = new.env())
