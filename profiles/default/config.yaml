# Snakemake applies this file after your own profile, so it sets only what you have not.
__use_yte__: true
__definitions__:
  - |
    import itertools, sys
    from snakemake.cli import get_argument_parser
    words = list(itertools.takewhile("--".__ne__, sys.argv[1:]))
    profiles = get_argument_parser().parse_known_args(words)[0].profile
    parser = get_argument_parser(None if profiles == ["none"] else profiles)
    asked = parser.parse_known_args(words)[0]
    sources = parser.get_source_to_settings_dict().items()
    yours = {key for source, keys in sources if source != "defaults" for key in keys}

# On one machine, `jobs` stands for `cores`.
?if asked.cores is None and not (asked.jobs and asked.executor in (None, "local")):
  cores: all
?if "rerun-incomplete" not in yours:
  rerun-incomplete: true # the same command resumes a run that was stopped
# Jobs are few and unequal; solving an integer program to order them only costs time.
?if "scheduler" not in yours:
  scheduler: greedy
