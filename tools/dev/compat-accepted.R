# Reads the list of accepted differences, finds the entry for each difference, and writes the manual's table.

list_path <- "tools/dev/compat-accepted.dcf"
manual_path <- "vignettes/differences.Rmd"
table_header <- "| Case | Reason | Gap | Bias |"

refuse_entry <- function(case, ...) {
  stop(list_path, ": the entry \"", case, "\" ", ..., call. = FALSE)
}

words_of <- function(text) {
  strsplit(trimws(text), "[[:space:]]+")[[1]]
}

# Reads "3%" as 0.03. "any" sets no limit.
read_limit <- function(text, case) {
  is_percent <- endsWith(text, "%")
  limit <- if (text == "any") Inf else suppressWarnings(as.numeric(sub("%$", "", text)))
  if (is.na(limit) || limit < 0) {
    refuse_entry(case, "has the limit \"", text, "\". Give a number, a percentage or \"any\"")
  }
  if (is_percent) limit / 100 else limit
}

# One place for each topic in a line such as "Kcross Kdot#3,7 -> border".
read_places <- function(line, case) {
  halves <- strsplit(line, "->", fixed = TRUE)[[1]]
  if (length(halves) != 2) {
    refuse_entry(case, "has the line \"", line, "\". Write it as \"TOPICS -> PARTS\"")
  }
  lapply(words_of(halves[1]), function(label) {
    pieces <- strsplit(label, "[#,]")[[1]]
    list(label = label, topic = pieces[1], steps = pieces[-1], parts = words_of(halves[2]))
  })
}

read_entry <- function(fields) {
  fields <- as.list(fields[!is.na(fields)])
  has_relative_limit <- "Gap" %in% names(fields)
  wanted <- c("Case", "Reason", "Where", if (has_relative_limit) "Gap" else "Absolute")
  if (!setequal(setdiff(names(fields), if (has_relative_limit) "Bias"), wanted)) {
    refuse_entry(fields$Case, "must have Case, Reason, Where, and either Absolute or Gap, which Bias may follow")
  }
  limit_of <- function(field) if (is.null(fields[[field]])) Inf else read_limit(fields[[field]], fields$Case)
  lines <- strsplit(fields$Where, "\n", fixed = TRUE)[[1]]
  list(
    fields = lapply(fields, gsub, pattern = "\n", replacement = " ", fixed = TRUE),
    limits = c(gap = limit_of("Gap"), bias = limit_of("Bias"), absolute = limit_of("Absolute")),
    places = do.call(c, lapply(lines[nzchar(lines)], read_places, fields$Case))
  )
}

read_entries <- function() {
  text <- textConnection(grep("^#", readLines(list_path), value = TRUE, invert = TRUE))
  on.exit(close(text))
  apply(read.dcf(text), 1, read_entry, simplify = FALSE)
}

# Whether each path is, or ends in, one of the `patterns`, in which `*` stands for any text.
# A kind of difference, such as ":NA", is matched only by a pattern that names it.
ends_in <- function(paths, patterns) {
  literal <- gsub("([.$])", "[\\1]", patterns)
  alternatives <- paste(gsub("*", "[^:]*", literal, fixed = TRUE), collapse = "|")
  grepl(paste0("(^|[$/])(", alternatives, ")$"), paths)
}

is_at <- function(differences, place) {
  is_in_steps <- length(place$steps) == 0 | differences$step %in% place$steps
  ends_in(differences$topic, place$topic) & is_in_steps & ends_in(differences$part, place$parts)
}

is_within <- function(differences, limits) {
  differences$gap <= limits[["gap"]] & differences$bias <= limits[["bias"]] &
    differences$absolute <= limits[["absolute"]]
}

# Gives each of the `differences` the first `entry` that accepts it, or `NA`, and the case that it `exceeds`, if any.
# Also returns the places that are `unused`.
judge <- function(differences, entries) {
  differences$entry <- rep(NA_integer_, nrow(differences))
  differences$exceeds <- rep(NA_character_, nrow(differences))
  unused <- character()
  for (number in seq_along(entries)) {
    entry <- entries[[number]]
    is_open <- is.na(differences$entry)
    is_small <- is_within(differences, entry$limits)
    for (place in entry$places) {
      is_here <- is_open & is_at(differences, place)
      differences$entry[is_here & is_small] <- number
      differences$exceeds[is_here & !is_small] <- entry$fields$Case
      if (!any(is_here)) {
        unused <- c(unused, paste0(place$label, " in \"", entry$fields$Case, "\""))
      }
    }
  }
  list(differences = differences, unused = unused)
}

limit_texts <- function(entry) {
  gap <- if (is.null(entry$fields$Gap)) paste(entry$fields$Absolute, "absolute") else entry$fields$Gap
  c(gap = gap, bias = if (is.null(entry$fields$Bias)) "" else entry$fields$Bias)
}

table_lines <- function(entries) {
  row_of <- function(entry) {
    paste("|", paste(c(entry$fields$Case, entry$fields$Reason, limit_texts(entry)), collapse = " | "), "|")
  }
  c(table_header, "|---|---|--:|--:|", vapply(entries, row_of, ""))
}

# The lines of the manual, with the table of these `entries` in place of the one that it has.
updated_manual <- function(entries) {
  lines <- readLines(manual_path)
  first <- match(table_header, lines)
  if (is.na(first)) {
    stop(manual_path, " has no table that starts with ", table_header, call. = FALSE)
  }
  rest <- lines[-seq_len(first)]
  is_row <- cumsum(!startsWith(rest, "|")) == 0
  c(lines[seq_len(first - 1)], table_lines(entries), rest[!is_row])
}

manual_matches <- function(entries) {
  identical(updated_manual(entries), readLines(manual_path))
}
