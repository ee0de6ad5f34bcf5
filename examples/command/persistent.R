# A model that is slow to start, kept for the whole run: one line of JSON in, and one out.

# Load the model here, once.

# This formula has no inner paths, so it cannot be screened cheaply, and the run values about 1,200 of the 2,000 scenarios.
# A Monte Carlo model should draw request$paths paths from request$seed, afresh for each row.
# The run then looks at every scenario on 10 paths, and values only a few dozen in full.
own_funds <- function(row, today, move) {
  # A stress moves today's market, and every scenario starts from there. One unit of the factor "rates" is 70 basis points.
  moved <- function(name) if (is.null(move[[name]])) 0 else move[[name]]
  shares <- 450 * (1 + moved("equity"))
  rise <- row$rates + moved("rates") / 0.007
  # Today both factors are 0, and the year's margin of 10 is not yet earned.
  (if (today) 590 else 600) + shares * exp(0.2 * row$equity) + 60 * rise - 18 * rise^2
}

input <- file("stdin", "r")
while (length(line <- readLines(input, n = 1)) > 0) {
  request <- jsonlite::fromJSON(line)
  value <- own_funds(request$row, request$today, request$move)
  # Left to itself, toJSON rounds to four decimals.
  reply <- jsonlite::toJSON(list(call = request$call, value = value), auto_unbox = TRUE, digits = NA)
  cat(reply, "\n", sep = "")
  flush(stdout())
}
