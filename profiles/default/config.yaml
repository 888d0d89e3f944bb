# Snakemake applies this file after your own profile, so it repeats what you have set there.
__use_yte__: true
__definitions__:
  - |
    import itertools, sys
    from snakemake.cli import get_argument_parser
    words = list(itertools.takewhile("--".__ne__, sys.argv[1:]))
    profiles = get_argument_parser().parse_known_args(words)[0].profile
    # Your profile may be a copy of this one, which must not then read itself without end.
    given, sys.argv = sys.argv, [sys.argv[0], "--profile", "none"]
    try:
        parser = get_argument_parser(None if profiles == ["none"] else profiles)
        asked = parser.parse_known_args(words)[0]
    finally:
        sys.argv = given
    sources = parser.get_source_to_settings_dict().items()
    yours = {key for source, keys in sources if source != "defaults" for key in keys}

# On one machine, `jobs` stands for `cores`.
?if asked.cores or not (asked.jobs and asked.executor in (None, "local")):
  cores: ?asked.cores or "all"
# The same command resumes a run that was stopped.
rerun-incomplete: ?asked.rerun_incomplete if "rerun-incomplete" in yours else True
# Jobs are few and unequal; solving an integer program to order them only costs time.
scheduler: ?asked.scheduler if "scheduler" in yours else "greedy"
