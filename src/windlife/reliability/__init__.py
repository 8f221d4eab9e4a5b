"""From a damage rate to failure probabilities by year. Arrays in, numbers out."""
