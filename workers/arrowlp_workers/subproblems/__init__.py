"""The blocks as a cutting-plane method's oracle: a shard, its groups, and a block's warm HiGHS."""
