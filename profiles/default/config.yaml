cores: all
rerun-incomplete: true # the same command resumes a run that was stopped
# Jobs are few and unequal; solving an integer program to order them only costs time.
scheduler: greedy
