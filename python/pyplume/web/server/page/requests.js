/* Questions to the server. A failure comes back as a mistake does: { problems: [{ path, text }] }. */
(() => {
  const GONE = [
    "The server does not answer. Start `pyplume serve` again, and open its new link.",
    "服务器没有响应。请重新运行 `pyplume serve`，并打开新的链接。",
  ];

  /** With a body it is a POST. What is not JSON comes back as { file }. */
  async function ask(path, query = {}, body = undefined) {
    const sent = body === undefined || body instanceof Blob ? body : JSON.stringify(body);
    const failure = (text) => ({ problems: [{ path: [], text }] });
    try {
      const method = sent === undefined ? "GET" : "POST";
      const answer = await fetch(`${path}?${new URLSearchParams(query)}`, { method, body: sent });
      if (!answer.ok) return failure(await answer.text());
      const isData = answer.headers.get("content-type") === "application/json";
      return isData ? await answer.json() : { file: await answer.blob() };
    } catch {
      return failure(GONE);
    }
  }

  function save(file, name) {
    const href = URL.createObjectURL(file);
    pyplume.element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  /** Follows the latest run. Only that one reports its progress and gives an answer. */
  class Runner {
    turn = 0;
    started = Promise.resolve({});

    async run(tables, fit, choice, onProgress) {
      const turn = ++this.turn;
      // In order, since the server cancels whatever came before.
      this.started = this.started.then((last) =>
        turn === this.turn ? ask("runs", fit ? { fit } : {}, tables) : last,
      );
      let answer = await this.started;
      const { run } = answer;
      while (turn === this.turn && run && (answer.state ?? "running") === "running") {
        if (answer.progress) onProgress(...answer.progress);
        answer = await ask(`runs/${run}`, choice);
        if (answer.problems) break;
      }
      return turn === this.turn ? { ...answer, run } : null;
    }

    async cancel() {
      const turn = ++this.turn;
      const { run } = await this.started;
      if (run && turn === this.turn) await ask(`runs/${run}/cancel`, {}, {});
      if (turn === this.turn) this.started = Promise.resolve({});
    }
  }

  pyplume.serve = { ask, save, Runner };
})();
