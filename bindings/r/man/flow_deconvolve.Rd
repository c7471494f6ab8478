\name{flow_deconvolve}
\alias{flow_deconvolve}
\title{Infer infections from delayed counts}
\description{Does \command{flow deconvolve} on a vector or a data frame.}
\usage{
flow_deconvolve(counts, ..., start = NULL, method = NULL, by = NULL,
                settings = list())
}
\arguments{
  \item{counts}{A data frame with the columns \code{date} and \code{count}, or a vector of daily
    counts. \code{NA} is a missing count.}
  \item{...}{Any other flag of \command{flow deconvolve}, such as \code{delay_mean = 11}.}
  \item{start}{The first day of a vector.}
  \item{method}{\code{"ride"}, the default, or \code{"spline"}.}
  \item{by}{The columns that tell series apart. A series that fails is a caution.}
  \item{settings}{How to read the data frame, as in
    \code{list(period = "week-ending", value_column = "deaths")}.}
}
\value{A data frame with one row for each day of each series.}
\seealso{\code{\link{flow_run}}, for the program's place and the classes of its warnings.}
\examples{
\dontrun{
flow_deconvolve(rpois(200, 30), start = "2023-01-02", method = "spline")
}
}
