# Uses most of tcllib's fileutil. What it prints does not depend on where it runs.
package require fileutil
package require fileutil::traverse

proc show {label value} {puts "$label: $value"}
proc under {paths} {lsort [lmap path $paths {fileutil::stripPath [pwd] $path}]}

file mkdir work
cd work
fileutil::writeFile notes/today.txt "alpha\nbeta\nnaïve\n"
fileutil::appendToFile notes/today.txt "delta\n"
fileutil::insertIntoFile notes/today.txt 6 "inserted\n"
fileutil::replaceInFile notes/today.txt 0 5 ALPHA
fileutil::removeFromFile notes/today.txt 6 2
fileutil::updateInPlace notes/today.txt {string map {beta BETA}}
show cat [fileutil::cat notes/today.txt]
show grep [fileutil::grep {^[A-Z]} notes/today.txt]
fileutil::foreachLine line notes/today.txt {show line [string length $line]}

fileutil::writeFile -translation binary data/bytes.bin [binary format c* {0 1 -1 13 10}]
fileutil::writeFile bin/tool "#!/bin/sh\n"
fileutil::touch -t 1000000000 data/empty .hidden
fileutil::touch -r data/empty bin/tool
show mtime [file mtime bin/tool]
file link -symbolic shortcut notes
foreach path {data/bytes.bin bin/tool data/empty notes shortcut} {show "type of $path" [fileutil::fileType $path]}

fileutil::install -m 0750 bin/tool installed
show mode [file attributes installed -permissions]
foreach {path codes} {installed efrwx data d missing e notes/today.txt x} {
    set why ""
    show "test $path" [list [fileutil::test $path $codes why] $why]
}

show find [under [fileutil::find . {string match *t*}]]
show pattern [under [fileutil::findByPattern [pwd] -glob {*.bin .h*}]]
show traverse [under [[fileutil::traverse %AUTO% [pwd]] files]]
show normal [under [list [fileutil::fullnormalize shortcut] [fileutil::jail [pwd] ../../etc]]]

set temporary [fileutil::tempfile]
show temporary [list [file size $temporary] [file attributes $temporary -permissions]]
file delete $temporary
show missing [list [catch {fileutil::cat missing} why] $why]
