# Makes up salmon's output for 12 genes in 6 samples, and gives it to tximport (1.26.1).
# Run it in this folder: Rscript make.R
set.seed(1)
genes <- rep(sprintf("GENE%02d", 1:12), rep(1:3, 4))
transcripts <- sprintf("ENST%011d", seq_along(genes))
lengths <- sample(400:6000, length(genes))
samples <- sprintf("S%d", 1:6)
files <- setNames(file.path(tempdir(), samples), samples)
rows <- NULL
for (sample in samples) {
  effective <- round(lengths - runif(length(genes), 100, 300), 1)
  reads <- round(rlnorm(length(genes), 5, 1.5), 2)
  reads[genes == "GENE02" & sample %in% c("S1", "S4") | genes == "GENE06"] <- 0
  rates <- reads / effective
  quant <- data.frame(
    Name = transcripts, Length = lengths, EffectiveLength = effective,
    TPM = round(1e6 * rates / sum(rates), 6), NumReads = reads
  )
  write.table(quant, files[sample], sep = "\t", quote = FALSE, row.names = FALSE)
  rows <- rbind(rows, cbind(sample, gene = genes, quant))
}
write.table(rows, "transcripts.tsv", sep = "\t", quote = FALSE, row.names = FALSE)
found <- tximport::tximport(
  files, "salmon", tx2gene = data.frame(transcripts, genes), dropInfReps = TRUE,
  countsFromAbundance = "lengthScaledTPM"
)
write.table(signif(found$counts, 10), "genes.tsv", sep = "\t", quote = FALSE, col.names = NA)
