cores: all
scheduler: greedy
# windlife holds its own lock, and decides itself what has changed.
nolock: true
rerun-incomplete: true
rerun-triggers: [mtime]
