# Scans table.csv and links.csv with rflexscan, and writes flexscan.csv.
# Rscript flexscan.R ORIGINAL|RESTRICTED NEAREST REPLICATES
arguments <- commandArgs(trailingOnly = TRUE)
areas <- read.csv("table.csv")
links <- read.csv("links.csv")
pairs <- cbind(match(links$from, areas$id), match(links$to, areas$id))
touches <- matrix(0, nrow(areas), nrow(areas))
touches[rbind(pairs, pairs[, 2:1])] <- 1
found <- rflexscan::rflexscan(
  x = areas$x, y = areas$y, name = areas$id, nb = touches, observed = areas$cases,
  expected = areas$population / sum(areas$population) * sum(areas$cases),
  stattype = arguments[1], clustersize = as.integer(arguments[2]),
  simcount = as.integer(arguments[3])
)
rows <- lapply(found$cluster, function(one) {
  data.frame(llr = one$stats, p_value = one$pval, members = paste(one$name, collapse = " "))
})
write.csv(do.call(rbind, rows), "flexscan.csv", row.names = FALSE)
