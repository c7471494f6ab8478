\name{flow_run}
\alias{flow_run}
\alias{flow_load}
\title{Run an analysis, or load its results}
\description{
\code{flow_run} does \command{flow run} and returns its tables. \code{flow_load} reads an output
folder, and repeats the warnings of the run that wrote it.
}
\usage{
flow_run(snapshot = NULL, ..., until = NULL, countries = NULL,
         settings = list(), tables = NULL, project = ".")

flow_load(folder = "results", tables = NULL)
}
\arguments{
  \item{snapshot}{A snapshot's name, or the path of its manifest.}
  \item{...}{Any other flag of \command{flow run}, such as \code{as_of = "2021-06-01"} or
    \code{offline = TRUE}. With \code{keep_going = TRUE}, a failure is a caution and the other
    results are given.}
  \item{until}{The stage after which to stop.}
  \item{countries}{The countries to analyse, or all of them.}
  \item{settings}{Keys of \file{flow.toml}, as in \code{list(burden.immune_escape = 0.3)}. Write an
    array of one item as a list.}
  \item{tables}{The names of the tables to read, or all of them.}
  \item{project}{The folder to run in, from which relative paths start.}
  \item{folder}{An output folder.}
}
\details{
The program is the one that the variable \env{FLOW_PROGRAM} names, or else \command{flow} on the
\env{PATH}. Warnings have the class \code{flow_warning}, and also \code{flow_caution} if the result
itself is in doubt. Errors have the class \code{flow_error} and a field \code{hint}.
}
\value{A list of data frames by name, with the attributes \code{folder} and \code{run}.}
\examples{
\dontrun{
results <- flow_run("2026-08-21-r2", until = "burden", countries = "Germany")
results$burden
}
}
