# -MMD lists the sources in a .d file, by which sumbench tells a library that is out of date.
# Without -ffp-contract=off, a compiler may fuse a product and a sum and change the result.
CFLAGS = -O3 -Wall -ffp-contract=off

@NAME@@SUFFIX@: @NAME@.c sumbench.h
	$(CC) $(CFLAGS) -MMD -shared -fPIC @NAME@.c -o $@ $(LDLIBS)

-include @NAME@.d
