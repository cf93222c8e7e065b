# Without the messages that say which columns and which window were taken.
quiet_pattern <- function(...) {
  suppressMessages(asPattern(...))
}
