# From a table of points to Betti tables, a picture and cluster labels. Needs the extra [plot].
#
# points.csv holds three synthetic blobs in uniform noise. In results/hilbert.png they show as a
# wide band of dimension 3. AT is a grade inside that band: degree 12, at distance 0.5.

AT = -12,0.5

all: results/betti.csv results/hilbert.png results/clusters.csv

results/betti.csv: points.csv | results
	graphmph betti $< --format csv -o $@

results/hilbert.png: points.csv | results
	graphmph hilbert $< --window -120,0,0,2.5 --plot $@

results/clusters.csv: points.csv | results
	graphmph clusters $< --at $(AT) --format csv -o $@

results:
	mkdir $@

clean:
	rm -rf results

.PHONY: all clean
