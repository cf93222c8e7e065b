# Generated from src/rust/bindings by `make document`. Do not edit.

start_curves <- function(request) .Call(wrap__start_curves, request)
start_pointwise_band <- function(request) .Call(wrap__start_pointwise_band, request)
start_image_lookup <- function(request) .Call(wrap__start_image_lookup, request)
job_wait <- function(job) .Call(wrap__job_wait, job)
job_cancel <- function(job) .Call(wrap__job_cancel, job)
start_simulation <- function(request) .Call(wrap__start_simulation, request)
start_summary <- function(request) .Call(wrap__start_summary, request)
