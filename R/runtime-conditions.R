# Classed errors and warnings. Their text is never used as a format string.

# `argument` is the name of the argument at fault, and the pieces in `...` read on from it.
abort_argument <- function(argument, ..., class = NULL) {
  text <- paste0("`", argument, "` ", ..., ".")
  stop(errorCondition(text, argument = argument, class = c(class, "stipple_error")))
}

warn_argument <- function(argument, ..., class = NULL) {
  text <- paste0("`", argument, "` ", ..., ".")
  warning(warningCondition(text, argument = argument, class = c(class, "stipple_warning")))
}

# A caution is a warning about one pattern, which would be noise if it came from each of many.
without_cautions <- function(code, when = TRUE) {
  withCallingHandlers(code, stipple_caution = function(warning) if (when) invokeRestart("muffleWarning"))
}

# `error` is a list from the engine, with a `message` and perhaps an `argument`.
engine_condition <- function(error) {
  prefix <- if (!is.null(error$argument)) paste0("`", error$argument, "` ")
  errorCondition(paste0(prefix, error$message, "."), argument = error$argument, class = "stipple_error")
}

# A few words that let the user recognise a bad value.
describe_value <- function(value) {
  if (is.null(value)) {
    "NULL"
  } else if (is.atomic(value) && length(value) == 1 && !is.object(value)) {
    if (is.character(value)) quote_words(value) else format(value)
  } else {
    paste("an object of class", class(value)[1], "and length", length(value))
  }
}

quote_words <- function(words) {
  toString(encodeString(words, quote = "\""))
}
