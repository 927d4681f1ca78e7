"""A commission’s work in progress: its data, rules, slates and strikes, and the one file that holds them."""
