# Puts the Rust crates and their credits into a copy of the package, which then installs without a network.

run_or_stop <- function(command, ...) {
  if (system2(command, c(...)) != 0) {
    stop(command, " failed", call. = FALSE)
  }
}

# The quoted values of a `key` in the first table of a manifest, as cargo writes it.
manifest_values <- function(manifest, key) {
  package <- sub("(?s).*?\\[package\\](.*?)(\n\\[.*|$)", "\\1", manifest, perl = TRUE)
  entry <- regmatches(package, regexpr(paste0("\n", key, " = (\\[[^]]*\\]|.*)"), package, perl = TRUE))
  gsub("\"", "", unlist(regmatches(entry, gregexpr("\"[^\"]+\"", entry))))
}

crate_credit <- function(folder) {
  manifest <- paste(readLines(file.path(folder, "Cargo.toml"), encoding = "UTF-8"), collapse = "\n")
  field <- function(key) toString(manifest_values(manifest, key))
  if (field("license") == "") {
    stop(basename(folder), " names no licence", call. = FALSE)
  }
  authors <- if (field("authors") == "") paste("The", field("name"), "developers") else field("authors")
  lines <- c(Authors = authors, Licence = field("license"), Source = field("repository"))
  c("", paste(field("name"), field("version")), paste0("  ", names(lines), ": ", lines)[lines != ""])
}

add_crates <- function(package) {
  previous <- setwd(file.path(package, "src", "rust"))
  on.exit(setwd(previous))
  run_or_stop("cargo", "vendor", "--locked", "--quiet", "vendor")
  credits <- c(
    "src/rust/vendor.tar.xz holds these Rust crates, unchanged and with any licence files that they come with.",
    unlist(lapply(list.dirs("vendor", recursive = FALSE), crate_credit))
  )
  writeLines(credits, "../../inst/COPYRIGHTS", useBytes = TRUE)
  write("Copyright: The authors of the bundled Rust crates are in inst/COPYRIGHTS.", "../../DESCRIPTION", append = TRUE)
  run_or_stop("tar", "-cf", "vendor.tar", "vendor")
  run_or_stop("xz", "-9", "--force", "vendor.tar")
  unlink("vendor", recursive = TRUE)
}
