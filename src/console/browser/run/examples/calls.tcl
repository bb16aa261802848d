# Asks whoever sent the job for prices, and here that is
# you. Answer each call with a number, or with an error
# for the script to catch.
set total 0

foreach item {tea scones} {
  try {
    host price $item
  } on ok price {
    puts "$item costs $price"
    set total [expr {$total + $price}]
  } on error message {
    puts "no price for $item: $message"
  }
}

return $total
