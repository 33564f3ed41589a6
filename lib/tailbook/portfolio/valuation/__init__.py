"""Holdings valued from risk factors: prices, exchange rates, yields and volatilities."""
