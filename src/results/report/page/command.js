// The command that exports the design on show.

// The folder of a page at this address, as a shell would name it. On Windows that is the shell of WSL.
function folderAt({ protocol, host, pathname }) {
  if (protocol !== "file:") return undefined;
  const path = pathname.replace(/\/[^/]*$/, "").replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    const bytes = Uint8Array.from(escapes.slice(1).split("%"), (digits) => parseInt(digits, 16));
    return new TextDecoder().decode(bytes);
  });
  // Firefox puts a network share's host into the path.
  const [, share, within] = (host ? `//${host}${path}` : path).match(/^\/{2,}([^/]+)\/?[^/]*(.*)$/s) ?? [];
  if (share) return /^wsl(\$|\.localhost)$/i.test(share) ? within || "/" : undefined;
  return path.replace(/^\/([a-z]):/i, (_, drive) => `/mnt/${drive.toLowerCase()}`) || "/";
}

// The run is where it was written, or else beside the page. A page cannot look, but a moved folder tends to keep its name.
function runFolders(address) {
  const beside = folderAt(address);
  const nameOf = (folder) => folder.split("/").at(-1);
  if (!beside || beside === run.folder) return { folders: [run.folder], isSure: Boolean(beside) };
  return { folders: nameOf(beside) === nameOf(run.folder) ? [beside, run.folder] : [run.folder, beside], isSure: false };
}
const whereabouts = runFolders(location);

function showCommand() {
  const { id, stored } = panel.shown;
  byId("export").hidden = !stored || Boolean(stored.error);
  const [folder, other] = whereabouts.folders;
  const quoted = /^[\w./-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
  byId("command").textContent = `topofront export ${quoted} --candidate ${id} --to design-${id}.${byId("format").value}`;
  byId("copy").textContent = "Copy";
  if (whereabouts.isSure) return;
  const isOriginal = folder === run.folder;
  const onclick = () => {
    whereabouts.folders.reverse();
    showCommand();
    byId("where").querySelector("button").focus();
  };
  const swap = Object.assign(html("button", { class: "plain" }, isOriginal ? "Use this page's folder" : "Use the folder that it wrote"), { onclick });
  const advice = isOriginal ? "Run this on the machine that made the run. Has its folder moved? " : "This needs the whole run beside this page. ";
  byId("where").replaceChildren(advice, other ? swap : "Then give its new path.");
}

async function copyCommand() {
  getSelection().selectAllChildren(byId("command"));
  // A page that is served over plain HTTP has only the older way.
  const isCopied = await navigator.clipboard?.writeText(byId("command").textContent).then(() => true, () => false);
  byId("copy").textContent = isCopied || document.execCommand("copy") ? "Copied" : "Selected";
}

function startCommand() {
  const formats = [...(isFlat ? ["svg", "dxf"] : []), "stl", "vtu", "msh", "inp"];
  byId("format").append(...formats.map((format) => html("option", {}, format)));
  byId("format").onchange = showCommand;
  byId("copy").onclick = copyCommand;
}
