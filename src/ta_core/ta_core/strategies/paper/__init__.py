"""The strategies of Yu, Chung and Voulgaris (arXiv:1308.3956), as one-hop protocols."""
