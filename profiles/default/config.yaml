cores: all
# Jobs are few and unequal; solving an integer program to order them only costs time.
scheduler: greedy
