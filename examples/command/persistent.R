# A model that is slow to start, kept for the whole run: one line of JSON in, and one out.

# Load the model here, once.

# This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
# A Monte Carlo model should draw request$paths paths from request$seed, afresh for each row.
# The run then looks at every scenario on 10 paths, and values only a few dozen in full.
own_funds <- function(equity, rates) 600 + 450 * exp(0.2 * equity) + 60 * rates - 18 * rates^2

input <- file("stdin", "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  request <- jsonlite::fromJSON(line)
  value <- if (request$today) 1040 else do.call(own_funds, request$row)
  # Left to itself, toJSON rounds to four decimals.
  reply <- jsonlite::toJSON(list(call = request$call, value = value), auto_unbox = TRUE, digits = NA)
  cat(reply, "\n", sep = "")
  flush(stdout())
}
