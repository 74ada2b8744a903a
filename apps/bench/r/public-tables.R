# Writes public tables from R's packages in the form that the scored suites read, with the peers' scores in peers.json.
# Usage: Rscript public-tables.R FOLDER
folder <- commandArgs(trailingOnly = TRUE)[1]
dir.create(folder, showWarnings = FALSE)
load_table <- function(package, name, target, drop = NULL, transform = identity) {
  table <- as.data.frame(get(data(list = name, package = package, envir = environment())))
  y <- transform(table[[target]])
  table <- droplevels(na.omit(data.frame(y = if (is.numeric(y)) y else as.integer(factor(y)) - 1, table[setdiff(names(table), c(target, drop))])))
  table[] <- lapply(table, function(column) if (is.numeric(column)) column else factor(paste0("level ", column)))
  table[sample(nrow(table), min(nrow(table), 2000)), ]
}
set.seed(1)
tables <- list(
  alzheimer = load_table("modeldata", "ad_data", "Class"),
  attrition = load_table("modeldata", "attrition", "Attrition"),
  biomass = load_table("modeldata", "biomass", "HHV", c("sample", "dataset")),
  birthwt = load_table("MASS", "birthwt", "bwt", "low"),
  cars = load_table("MASS", "Cars93", "Price", c("Manufacturer", "Model", "Make", "Min.Price", "Max.Price"), log),
  cells = load_table("modeldata", "cells", "class", "case"),
  churn = load_table("modeldata", "mlc_churn", "churn"),
  concrete = load_table("modeldata", "concrete", "compressive_strength"),
  cpus = load_table("MASS", "cpus", "perf", c("name", "estperf"), log),
  credit = load_table("modeldata", "credit_data", "Status"),
  meats = load_table("modeldata", "meats", "fat", c("water", "protein")),
  parkinson = load_table("modeldata", "pd_speech", "class"),
  promoters = load_table("kernlab", "promotergene", "Class"),
  sacramento = load_table("modeldata", "Sacramento", "price", "zip", log),
  sonar = load_table("mlbench", "Sonar", "Class"),
  wesdr = load_table("gss", "wesdr", "ret")
)

expand <- function(column, train, curved) {
  if (is.factor(column)) return(model.matrix(~column)[, -1, drop = FALSE])
  knots <- setdiff(quantile(column[train], 1:3 / 4), range(column[train]))
  if (!curved || length(unique(column[train])) < 6 || length(knots) == 0) return(matrix(column))
  splines::ns(column, knots = knots, Boundary.knots = range(column[train]))
}

score <- function(table, fold, peer) {
  train <- table$fold != fold
  y <- table$y
  family <- if (all(y %in% 0:1)) "binomial" else "gaussian"
  blocks <- lapply(table[setdiff(names(table), c("y", "fold"))], expand, train, peer != "glmnet")
  x <- do.call(cbind, blocks)
  group <- rep(seq_along(blocks), sapply(blocks, ncol))
  if (peer == "glmnet") {
    fit <- glmnet::cv.glmnet(x[train, ], y[train], family = family, nfolds = 5)
    beta <- coef(fit, s = "lambda.min")[, 1]
  } else {
    penalty <- if (peer == "grpreg_lasso") "grLasso" else "grMCP"
    beta <- coef(grpreg::cv.grpreg(x[train, ], y[train], group, family = family, penalty = penalty, nfolds = 5, nlambda = 40))
  }
  eta <- drop(x[!train, ] %*% beta[-1]) + beta[1]
  loss <- if (family == "gaussian") (y[!train] - eta)^2 else -log(pmin(pmax(plogis((2 * y[!train] - 1) * eta), 1e-4), 1 - 1e-4))
  c(loss = mean(loss), noiseKept = sum(grepl("^noise", names(blocks)[unique(group[beta[-1] != 0])])))
}

peers <- list()
for (name in names(tables)) {
  table <- tables[[name]]
  real <- setdiff(names(table), "y")
  for (k in 1:20) table[[paste0("noise", k)]] <- sample(table[[sample(real, 1)]])
  table$fold <- sample(rep_len(1:3, nrow(table)))
  write.csv(table, file.path(folder, paste0(name, ".csv")), row.names = FALSE)
  tables[[name]] <- table
}
for (name in names(tables)) {
  peers[[name]] <- lapply(setNames(nm = c("glmnet", "grpreg_lasso", "grpreg_mcp")), function(peer) {
    as.list(rowMeans(sapply(1:3, function(fold) suppressWarnings(score(tables[[name]], fold, peer)))))
  })
  jsonlite::write_json(peers, file.path(folder, "peers.json"), auto_unbox = TRUE, digits = 6)
}
