# A group-lasso path on six cubic B-splines for each column, from raw columns, by adelie or grpreg.
y <- data[, "y"]
x <- data[, colnames(data) != "y"]
n <- nrow(x)
p <- ncol(x)
group <- rep(seq_len(p), each = 6)

expand <- function(transform) {
  basis <- matrix(0, n, 6 * p)
  for (j in seq_len(p)) basis[, 6 * j - 5:0] <- transform(splines::bs(x[, j], df = 6))
  basis
}

# adelie penalises coefficients as they are, so each block is centred and made orthonormal first.
orthonormal <- function(block) {
  block <- block - rep(colMeans(block), each = n)
  block %*% backsolve(chol(crossprod(block) / n), diag(6))
}

solverSeconds <- NULL
run <- timed(function() {
  if (settings$peer == "grpreg") {
    fit <- grpreg::grpreg(expand(identity), y, group, family = settings$family, nlambda = 50, lambda.min = 0.05)
    return(list(lambda = fit$lambda, deviance = fit$deviance[50], beta = fit$beta[-1, 50]))
  }
  basis <- expand(orthonormal)
  family <- if (settings$family == "gaussian") adelie::glm.gaussian(y) else adelie::glm.binomial(y)
  start <- proc.time()[["elapsed"]]
  fit <- adelie::grpnet(basis, family, groups = 6 * seq_len(p) - 5, penalty = rep(1, p), standardize = FALSE,
                        lmda_path_size = 50, min_ratio = 0.05, early_exit = FALSE, n_threads = 1)
  solverSeconds <<- c(solverSeconds, proc.time()[["elapsed"]] - start)
  last <- length(fit$state$lmdas)
  list(lambda = fit$state$lmdas, basis = basis, beta = fit$state$betas[last, ], intercept = fit$state$intercepts[last])
})

fit <- run$result
if (is.null(fit$deviance)) {
  eta <- drop(fit$basis %*% fit$beta) + fit$intercept
  fit$deviance <- if (settings$family == "gaussian") sum((y - eta)^2) else 2 * sum(log1p(exp(eta)) - y * eta)
}
list(seconds = run$seconds, solverSeconds = I(solverSeconds + 0), lambda = tail(fit$lambda, 1), deviance = fit$deviance,
     selected = I(colnames(x)[unique(group[fit$beta != 0])]))
