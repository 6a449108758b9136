-- Edits main.ori through Neovim's own client. An error leaves Neovim to quit with a failure.

local PATIENCE = 120000
local buffer = vim.api.nvim_get_current_buf()
local exit_status

local function await(what, condition)
  assert(vim.wait(PATIENCE, condition, 10), "still waiting for " .. what)
end

local function expect(actual, expected)
  assert(vim.deep_equal(actual, expected), vim.inspect(actual) .. " is not " .. vim.inspect(expected))
end

local client = vim.lsp.start_client({
  cmd = { vim.env.ORIC, "lsp" },
  root_dir = vim.fn.getcwd(),
  on_exit = function(status) exit_status = status end,
})
vim.lsp.buf_attach_client(buffer, client)

-- Asks about the first match of a pattern.
local function ask(method, pattern, extra)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, "c") > 0, "no " .. pattern)
  local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), extra or {})
  local reply = vim.lsp.buf_request_sync(buffer, "textDocument/" .. method, parameters, PATIENCE)[client]
  return assert(reply.result, vim.inspect(reply))
end

local function await_diagnostics(count)
  await(count .. " diagnostics", function() return #vim.diagnostic.get(buffer) == count end)
  return vim.diagnostic.get(buffer)
end

-- The missing import is marked in the right bytes, and its fix cures it.
local problem = await_diagnostics(1)[1]
expect(vim.fn.getline(problem.lnum + 1):sub(problem.col + 1, problem.end_col), "strings")
local place = { line = problem.lnum, character = 0 }
local actions = ask("codeAction", "strings", { range = { start = place, ["end"] = place }, context = { diagnostics = {} } })
vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
await_diagnostics(0)

expect(ask("hover", "greeting))").contents.value, "```ori\nvar greeting string\n```")
expect(#ask("references", "greeting))", { context = { includeDeclaration = true } }), 2)
expect(ask("documentSymbol", "main")[1].name, "main")

-- A half-typed line is an error, and is completed.
vim.fn.append(3, "if strings.Has")
await("an error", function() return #vim.diagnostic.get(buffer) > 0 end)
local labels = vim.tbl_map(function(item) return item.label end, ask("completion", "Has"))
assert(vim.tbl_contains(labels, "HasPrefix"), vim.inspect(labels))
vim.cmd("4delete")
await_diagnostics(0)

local edits = ask("formatting", "main", { options = { tabSize = 4, insertSpaces = true } })
vim.lsp.util.apply_text_edits(edits, buffer, "utf-16")
vim.cmd("write")

vim.lsp.util.jump_to_location(ask("definition", "ToUpper"), "utf-16")
expect({ vim.fn.expand("<cword>"), vim.fn.expand("%:p:h:t") }, { "ToUpper", "strings" })

vim.lsp.stop_client(client)
await("the server to exit", function() return exit_status ~= nil end)
expect(exit_status, 0)
vim.cmd("qall")
