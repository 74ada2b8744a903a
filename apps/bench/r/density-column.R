# gss::ssden on the first settings$rows rows of one column. For the others it gives the log density, and the log of
# its mean over each one's cell.
set.seed(1)
train <- data.frame(x = data[seq_len(settings$rows), "x"])
test <- data[-seq_len(settings$rows), , drop = FALSE]
setTimeLimit(elapsed = 20, transient = TRUE)
fit <- try(gss::ssden(~x, data = train, domain = data.frame(x = settings$domain)), silent = TRUE)
setTimeLimit()
if (inherits(fit, "try-error")) list(failed = TRUE) else {
  # Its own rule of 200 nodes can miss a spike, so the total is taken again.
  grid <- settings$domain[1] + diff(settings$domain) * (1:20000 - 0.5) / 20000
  total <- mean(gss::dssden(fit, grid)) * diff(settings$domain)
  at <- function(x) pmax(1e-300, gss::dssden(fit, x) / total)
  cells <- sapply((1:9 - 0.5) / 9, function(share) at(test[, "lower"] + share * (test[, "upper"] - test[, "lower"])))
  list(failed = !is.finite(total), points = log(at(test[, "x"])), cells = log(rowMeans(cells)))
}
