"""From a request to a design that is compiled, predicted and priced. Nothing here is sent."""
