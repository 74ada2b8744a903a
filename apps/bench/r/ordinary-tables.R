# Small public tables as they come, with their skew, ties, labels and gaps. The target is y, and two classes are 0 and 1.
with_target <- function(table, target, drop = NULL) {
  table <- as.data.frame(table)
  y <- table[[target]]
  table <- data.frame(y = if (is.numeric(y)) y else as.integer(factor(y)) - 1, table[setdiff(names(table), c(target, drop))])
  table <- table[!is.na(table$y), ]
  table[sample(nrow(table), min(nrow(table), 300)), ]
}
set.seed(1)
tables <- list(
  airquality = with_target(airquality, "Ozone"),
  birthwt = with_target(MASS::birthwt, "bwt", "low"),
  boston = with_target(MASS::Boston[c(1, 4:8, 11, 13, 14)], "medv"),
  cars = with_target(MASS::Cars93[c("Price", "Type", "MPG.city", "Horsepower", "Weight", "Length", "Origin", "Luggage.room")], "Price"),
  cpus = with_target(MASS::cpus, "perf", c("name", "estperf")),
  iris = with_target(iris, "Sepal.Length"),
  quakes = with_target(quakes, "mag"),
  quine = with_target(MASS::quine, "Days"),
  swiss = with_target(swiss, "Fertility"),
  crime = with_target(MASS::UScrime[c("y", "M", "Ed", "Po1", "Ineq", "Prob", "Pop")], "y"),
  biopsy = with_target(MASS::biopsy, "class", "ID"),
  infert = with_target(infert, "case", c("stratum", "pooled.stratum")),
  pima = with_target(MASS::Pima.tr2, "type")
)
# The peers: the constant, and a linear model with the mean for a missing value. Every third row is held out.
lapply(tables, function(table) {
  filled <- as.data.frame(lapply(table, function(x) if (is.numeric(x)) replace(x, is.na(x), mean(x, na.rm = TRUE)) else x))
  held <- seq_len(nrow(table)) %% 3 == 0
  fit <- glm(y ~ ., if (all(table$y %in% 0:1)) binomial else gaussian, filled[!held, ])
  rownames(table) <- NULL
  list(csv = paste(capture.output(write.csv(table, row.names = FALSE, na = "")), collapse = "\n"),
       linear = unname(predict(fit, filled[held, ], type = "response")))
})
