# Checks for a recent enough Rust, and writes src/Makevars from its template.

required_rust <- function() {
  requirements <- read.dcf("DESCRIPTION", "SystemRequirements")
  sub(".*rustc \\(>= ([0-9.]+)\\).*", "\\1", requirements)
}

refuse <- function(problem) {
  message(
    "\nstipple cannot be built: ", problem, ".\n",
    "It needs Rust ", required_rust(), " or later, with both cargo and rustc.\n",
    "Install Rust from https://rustup.rs, or update it with `rustup update`, then try again.\n"
  )
  quit(status = 1)
}

# R often starts without rustup's folder on its PATH.
find_tool <- function(name) {
  home <- Sys.getenv(if (.Platform$OS.type == "windows") "USERPROFILE" else "HOME")
  rustup <- file.path(Sys.getenv("CARGO_HOME", file.path(home, ".cargo")), "bin", name)
  found <- Filter(nzchar, Sys.which(c(name, rustup)))
  if (length(found) == 0) {
    refuse(paste(name, "was not found"))
  }
  normalizePath(dirname(found[[1]]), winslash = "/")
}

checked_tool <- function(name) {
  path <- file.path(find_tool(name), name)
  banner <- suppressWarnings(system2(path, "--version", stdout = TRUE))[1]
  version <- regmatches(banner, regexpr("[0-9]+\\.[0-9]+\\.[0-9]+", banner))
  if (length(version) == 0) {
    refuse(paste(path, "does not run"))
  }
  if (numeric_version(version) < required_rust()) {
    refuse(paste(name, version, "is too old"))
  }
  message("Using ", banner)
  path
}

platform_settings <- function() {
  if (.Platform$OS.type != "windows") {
    libraries <- if (Sys.info()[["sysname"]] == "Linux") "-lpthread -ldl -lm" else ""
    return(c(FILE = "Makevars", TRIPLE = "", TARGET_FLAG = "", SYSTEM_LIBS = libraries))
  }
  triple <- if (R.version$arch == "aarch64") "aarch64-pc-windows-gnullvm" else "x86_64-pc-windows-gnu"
  c(
    FILE = "Makevars.win", TRIPLE = triple, TARGET_FLAG = paste0("--target=", triple),
    SYSTEM_LIBS = "-lws2_32 -ladvapi32 -luserenv -lbcrypt -lntdll"
  )
}

settings <- c(
  CARGO = checked_tool("cargo"),
  RUSTC = checked_tool("rustc"),
  # A folder outside the package keeps compiled crates from one build to the next.
  TARGET_DIR = Sys.getenv("STIPPLE_TARGET_DIR", "rust/target"),
  platform_settings()
)
makevars <- readLines("src/Makevars.in")
for (name in names(settings)) {
  makevars <- gsub(paste0("@", name, "@"), settings[[name]], makevars, fixed = TRUE)
}
writeLines(makevars, file.path("src", settings[["FILE"]]))
