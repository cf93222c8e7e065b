# Labels that look alike to a person, and would split one type in two.

# More labels than this are identifiers, which nobody typed.
most_compared_labels <- 2000

# `things` says what the labels name.
warn_of_similar_labels <- function(labels, name, things) {
  if (length(labels) < 2 || length(labels) > most_compared_labels) {
    return(invisible())
  }
  keys <- label_keys(labels)
  groups <- Filter(function(group) length(group) > 1, split(labels, factor(keys, unique(keys))))
  if (length(groups) > 0) {
    # Two spellings of one accent print alike, so they are shown by their code points.
    spell_out <- function(group) paste0("\"", iconv(valid_text(group), "UTF-8", "ASCII", sub = "Unicode"), "\"")
    shown <- vapply(utils::head(groups, 3), function(group) paste(spell_out(group), collapse = " and "), "")
    warn_argument(
      name, "has ", things, " whose labels differ only in case, spaces or the encoding of an accent: ",
      paste(shown, collapse = "; "), ". They are kept apart. If they are the same, give them one spelling",
      class = "stipple_similar_labels"
    )
  }
}

# Similar labels have the same key.
label_keys <- function(labels) {
  text <- vapply(valid_text(labels), repaired_encoding, "", USE.NAMES = FALSE)
  keys <- tolower(gsub("[\\h\\v\u200b\ufeff]", "", text, perl = TRUE))
  # R cannot compose accents, so a letter with combining accents matches any one letter that is not ASCII.
  accented_letter <- ".[\u0300-\u036f]+"
  for (k in grep(accented_letter, keys, perl = TRUE)) {
    literal <- paste0("^\\Q", gsub(accented_letter, "\\\\E[^[:ascii:]]\\\\Q", keys[k], perl = TRUE), "\\E$")
    keys[k] <- c(grep(literal, keys, perl = TRUE, value = TRUE), keys[k])[1]
  }
  keys
}

# Undoes the two usual mistakes. Latin-1 read as UTF-8 has bytes that `valid_text()` writes like "<e9>", and UTF-8
# read as Latin-1 has two characters for each accented letter.
repaired_encoding <- function(label) {
  bytes <- gregexpr("<[89a-f][0-9a-f]>", label)
  codes <- strtoi(substr(regmatches(label, bytes)[[1]], 2, 3), 16)
  regmatches(label, bytes) <- list(intToUtf8(codes, multiple = TRUE))
  as_bytes <- iconv(label, "UTF-8", "latin1")
  if (!is.na(as_bytes) && validUTF8(as_bytes)) `Encoding<-`(as_bytes, "UTF-8") else label
}
