.PHONY: demo test clean

demo:
	@scripts/with-ros mr-star fleet config/office.yaml --speed 20

test:
	@scripts/with-ros scripts/test

clean:
	rm -rf .build
