"""Finding auctions and reading their results. `running` and `publishing` change them."""
