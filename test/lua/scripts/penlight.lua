require "pl"

dir.makepath("data/deep")
file.write("data/app.conf", "[server]\nport = 81\nhosts = a, b\n")
file.write("data/deep/rows.csv", "name,age\nAda,36\nBob,7\n")
local found = dir.getallfiles("data")
table.sort(found)
print(table.concat(found, " "), path.abspath("data/../x"), path.getsize("data/app.conf"), path.isdir("data/deep"))

local server = config.read("data/app.conf").server
print(server.port, List(server.hosts), data.read("data/deep/rows.csv"):column_by_name("age"))
print(dir.rmtree("data"), path.exists("data"))

local Animal = class()
function Animal:_init(name) self.name = name end
function Animal:__tostring() return stringx.title(self.name) end
print(Animal("the cat"), Animal("dog"):is_a(Animal), List.range(5):map("|x| x * x"), OrderedMap { { b = 1 }, { a = 2 } })
print(pretty.write({ 1, { "two" } }, ""), pretty.read("{ n = 1 }").n, pretty.read("{ os.exit() }"))
print((template.substitute("# for i = 1, 2 do\nitem $(i)\n# end\n")), text.Template("$a!"):substitute { a = "hi" })
print(xml.tostring(xml.parse("<a b='1'><c>d</c></a>", false, true)), seq.sum(seq.range(1, 4)))
print(lapp("-n (default 1) count\n<name> (string)", { "-n", "3", "x" }).n, pcall(utils.assert_string, 1, 2))
