\name{flow_forecast}
\alias{flow_forecast}
\title{Correct weekly counts for late reports, and forecast the next weeks}
\description{Does \command{flow forecast} on a data frame or a file.}
\usage{
flow_forecast(counts, ..., settings = list())
}
\arguments{
  \item{counts}{A data frame or a file with the columns \code{date} and \code{value}, and with
    \code{location} and \code{as_of} if it has several places or releases.}
  \item{...}{Any flag of \command{flow forecast}, such as \code{weeks = 6},
    \code{quantiles = TRUE} or \code{score = TRUE}.}
  \item{settings}{How to read other columns, as in \code{list(value_column = "admissions")}.}
}
\value{A data frame of each place's last and next weeks, or of the quantiles or scores.}
\seealso{\code{\link{flow_run}}, for the program's place and the classes of its warnings.}
\examples{
\dontrun{
flow_forecast(data.frame(date = as.Date("2025-01-04") + 7 * 0:29, value = rpois(30, 80)))
}
}
