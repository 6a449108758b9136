// Starts `oric lsp` when an Ori file is opened.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("ori").get("command"), args: ["lsp"] };
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "ori" }));
  client = new LanguageClient("ori", "Ori", server, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
