"""The works that the methods text cites."""

# By the citation as the text has it.
_WORKS = {
    "Ashburner et al. 2000": "Ashburner M et al. (2000). Gene Ontology: tool for the unification "
    "of biology. Nat Genet 25:25-29.",
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. J R Stat Soc B "
    "57:289-300.",
    "Bolstad et al. 2003": "Bolstad BM, Irizarry RA, Åstrand M, Speed TP (2003). A comparison of "
    "normalization methods for high density oligonucleotide array data based on variance and "
    "bias. Bioinformatics 19:185-193.",
    "Cancer Genome Atlas Network 2012": "Cancer Genome Atlas Network (2012). Comprehensive "
    "molecular portraits of human breast tumours. Nature 490:61-70.",
    "Cox 1972": "Cox DR (1972). Regression models and life-tables. J R Stat Soc B 34:187-220.",
    "Desmedt et al. 2007": "Desmedt C et al. (2007). Strong time dependence of the 76-gene "
    "prognostic signature for node-negative breast cancer patients in the TRANSBIG multicenter "
    "independent validation series. Clin Cancer Res 13:3207-3214.",
    "Efron 1977": "Efron B (1977). The efficiency of Cox's likelihood function for censored data. "
    "J Am Stat Assoc 72:557-565.",
    "Fan and Li 2001": "Fan J, Li R (2001). Variable selection via nonconcave penalized "
    "likelihood and its oracle properties. J Am Stat Assoc 96:1348-1360.",
    "Grambsch and Therneau 1994": "Grambsch PM, Therneau TM (1994). Proportional hazards tests "
    "and diagnostics based on weighted residuals. Biometrika 81:515-526.",
    "Higgins and Thompson 2002": "Higgins JPT, Thompson SG (2002). Quantifying heterogeneity in a "
    "meta-analysis. Stat Med 21:1539-1558.",
    "Hu et al. 2006": "Hu Z et al. (2006). The molecular portraits of breast tumors are conserved "
    "across microarray platforms. BMC Genomics 7:96.",
    "Irizarry et al. 2003": "Irizarry RA et al. (2003). Exploration, normalization, and summaries "
    "of high density oligonucleotide array probe level data. Biostatistics 4:249-264.",
    "McCall et al. 2010": "McCall MN, Bolstad BM, Irizarry RA (2010). Frozen robust multiarray "
    "analysis (fRMA). Biostatistics 11:242-253.",
    "Robinson and Oshlack 2010": "Robinson MD, Oshlack A (2010). A scaling normalization method "
    "for differential expression analysis of RNA-seq data. Genome Biol 11:R25.",
    "Soneson et al. 2015": "Soneson C, Love MI, Robinson MD (2015). Differential analyses for "
    "RNA-seq: transcript-level estimates improve gene-level inferences. F1000Research 4:1521.",
    "Therneau et al. 1990": "Therneau TM, Grambsch PM, Fleming TR (1990). Martingale-based "
    "residuals for survival models. Biometrika 77:147-160.",
    "Tibshirani 1996": "Tibshirani R (1996). Regression shrinkage and selection via the lasso. "
    "J R Stat Soc B 58:267-288.",
    "Venet et al. 2011": "Venet D, Dumont JE, Detours V (2011). Most random gene expression "
    "signatures are significantly associated with breast cancer outcome. PLoS Comput Biol "
    "7:e1002240.",
    "Wu and Smyth 2012": "Wu D, Smyth GK (2012). Camera: a competitive gene set test accounting "
    "for inter-gene correlation. Nucleic Acids Res 40:e133.",
    "Zaykin 2011": "Zaykin DV (2011). Optimally weighted Z-test is a powerful method for "
    "combining probabilities in meta-analysis. J Evol Biol 24:1836-1841.",
    "Zhang 2010": "Zhang CH (2010). Nearly unbiased variable selection under minimax concave "
    "penalty. Ann Stat 38:894-942.",
    "Zhou et al. 2013": "Zhou X, Carbonetto P, Stephens M (2013). Polygenic modeling with "
    "Bayesian sparse linear mixed models. PLoS Genet 9:e1003264.",
    "Zou 2006": "Zou H (2006). The adaptive lasso and its oracle properties. J Am Stat Assoc "
    "101:1418-1429.",
}


def references_in(text: str) -> list[str]:
    words = " ".join(text.split())
    return [work for citation, work in _WORKS.items() if citation in words]
