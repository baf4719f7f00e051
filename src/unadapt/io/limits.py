"""Sizes of batches, and the limits beyond which input is refused."""

# Of each mate. The head of a file comes in small batches, so that discovery starts early and a small file is shared.
BATCH_BYTES = 2 << 20
# Past the head: large enough that Python's share of a batch is small, small enough to stay in the processor's cache.
LATER_BATCH_BYTES = 4 << 20
# Offsets are 32 bits wide, and steps may add to a batch's text.
LARGEST_BATCH_BYTES = 1 << 28
# Text that discovery may hold for replay, over both mates.
SAMPLE_BYTES = 64 << 20
# Text that a second thread may read while discovery has only one at work, the sample included.
HEAD_START_BYTES = 96 << 20
# The longest read ever reported has 4.2 million bases.
LONGEST_READ = 32_000_000
# A header may carry per-base tags, such as modification calls, of a few bytes a base.
LONGEST_NAME = 32_000_000
READ_BYTES = 1 << 18  # of compressed input at once. Each read takes the GIL, so they should be few.
