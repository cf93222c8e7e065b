# Up to format 3, a saved part had a `kind` in place of its name, and held some of its properties itself.

old_kinds <- c(
  rings = "strauss", "hard core" = "hard_core", typed = "multitype_strauss", overlap = "penttinen",
  ramp = "diggle_gratton", power = "soft_core", "two powers" = "lennard_jones", table = "tabulated",
  saturation = "geyer", triplets = "triplets", area = "area"
)

migrated_parts <- function(parts) {
  migrated <- function(old) {
    name <- old_kinds[[old$kind]]
    kept <- old[!names(old) %in% c("kind", "is_pairwise", "is_smooth", "rule", "is_open", "core")]
    added <- switch(name,
      strauss = , hard_core = , multitype_strauss = list(is_open = isTRUE(old$is_open)),
      soft_core = , lennard_jones = list(hc = old$core),
      tabulated = list(has_jumps = !old$is_smooth, is_endless = FALSE)
    )
    c(list(name = name), kept, added)
  }
  lapply(parts, function(part) if (is.null(part[["name"]])) migrated(part) else part)
}
