"""The margin rate of each instrument: historical value at risk, or an override."""
