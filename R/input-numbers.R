# The numbers that the text of a table stands for.

# The columns that are text must all follow one convention.
column_numbers <- function(columns, name) {
  is_text <- vapply(columns, function(values) is.character(values) || is.factor(values), NA)
  for (k in which(!is_text)) {
    if (!(is.numeric(columns[[k]]) || all(is.na(columns[[k]]))) || !is.null(dim(columns[[k]]))) {
      abort_argument(name, "has ", describe_value(columns[[k]]), " as its coordinate `", names(columns)[k], "`")
    }
  }
  if (any(is_text)) {
    owners <- rep(which(is_text), lengths(columns[is_text]))
    text <- unlist(lapply(columns[is_text], as.character), use.names = FALSE)
    place <- function(k) paste0("row ", k - match(owners[k], owners) + 1, " of `", names(columns)[owners[k]], "`")
    columns[is_text] <- split(text_numbers(text, place, name), factor(owners, which(is_text)))
  }
  lapply(columns, as.double)
}

# A file that was read in the wrong encoding has bytes that are no characters.
valid_text <- function(text) {
  iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
}

missing_words <- c("", "na", "nan", "n/a", "#n/a", "null", "none", "-", ".", "inf", "-inf")

# `place(k)` says where the `k`th value is.
text_numbers <- function(text, place, name) {
  text <- gsub("\u2212", "-", trimws(gsub("[\\h\u00a0\u202f]", " ", valid_text(text), perl = TRUE)))
  text[tolower(text) %in% missing_words] <- NA
  readings <- list(read_decimal(text, ".", ","), read_decimal(text, ",", "."))
  faults <- lapply(readings, function(values) which(is.na(values) & !is.na(text)))
  show <- function(k) paste0(quote_words(text[k]), " in ", place(k))
  if (all(lengths(faults) > 0)) {
    neither <- intersect(faults[[1]], faults[[2]])
    if (length(neither) > 0) {
      abort_argument(name, "has ", length(neither), " coordinate(s) that are not numbers, such as ", show(neither[1]))
    }
    abort_argument(name, "mixes decimal commas and points: ", show(faults[[1]][1]), ", and ", show(faults[[2]][1]))
  }
  differ <- which(readings[[1]] != readings[[2]])
  # A point in every value is how R itself writes three decimals.
  if (all(lengths(faults) == 0) && length(differ) > 0 && !all(grepl(".", text, fixed = TRUE) | is.na(text))) {
    abort_argument(
      name, "has ", show(differ[1]), ", whose mark may stand for decimals or for thousands. Read the file again ",
      "with the right `dec`, or convert the column yourself"
    )
  }
  readings[[which.min(lengths(faults))]]
}

# The value of each text that is a number with these marks, and `NA` for the others.
read_decimal <- function(text, decimal, thousands) {
  whole <- sprintf("(\\d*|[1-9]\\d{0,2}([ '%s]\\d{3})+)", thousands)
  number <- sprintf("^[-+]? ?(?=[%s]?\\d)%s([%s]\\d*)?([eE][-+]?\\d+)?$", decimal, whole, decimal)
  fits <- grepl(number, text, perl = TRUE)
  plain <- chartr(decimal, ".", gsub(sprintf("[ '%s]", thousands), "", text[fits], perl = TRUE))
  replace(rep(NA_real_, length(text)), fits, as.numeric(plain))
}

# Text such as "12,5" or "n/a" makes a reader give a whole column of measurements as text. Returns its numbers, or
# `NULL` if it holds anything else. Whole numbers may be labels, and so may a few like "1.1" and "1.10" that repeat.
measurements_in_text <- function(text) {
  numbers_of <- function(text) tryCatch(text_numbers(text, identity, "x"), stipple_error = function(error) NULL)
  could_be_number <- function(text) grepl("^[^[:alpha:]]*$|[0-9][eE]", text) | tolower(text) %in% c(missing_words, NA)
  # A look at the first values spares a long column of labels the full reading.
  numbers <- if (all(could_be_number(trimws(valid_text(utils::head(text, 100)))))) numbers_of(text)
  if (!any(numbers %% 1 != 0, na.rm = TRUE)) {
    return(NULL)
  }
  labels <- unique(text[!is.na(text)])
  are_codes <- repeat_like_codes(labels, text) && all(grepl("^[0-9.]*$", labels, useBytes = TRUE))
  if (!are_codes) numbers
}
