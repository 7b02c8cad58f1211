# -MMD lists the sources in a .d file, by which sumbench tells a library that is out of date.
# Without -ffp-contract=off, a compiler may fuse a product and a sum and change the result.
# Aligned functions keep their speed from one build to the next.
CFLAGS = -O3 -Wall -ffp-contract=off -falign-functions=64

@NAME@@SUFFIX@: @NAME@.c sumbench.h
	$(CC) $(CFLAGS) -MMD -shared -fPIC @NAME@.c -o $@ $(LDLIBS)

-include @NAME@.d
