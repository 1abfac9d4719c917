# wixl authors the package, and cabgen gives it its media and exact File rows.
CABGEN = cabgen

# cabgen leaves an output alone when its bytes stay the same, so `touch` tells Make that it is done.
dist/widget.msi: build/widget.msi
	$(CABGEN) --layout media.ini --msi $< --output dist --depfile build/widget.d files/
	$(CABGEN) verify $@
	touch $@

# A change to files/ does not run wixl again: the depfile makes it run cabgen alone.
build/widget.msi: widget.wxs
	mkdir -p build
	wixl --output $@ $<

-include build/widget.d

.DELETE_ON_ERROR:
