/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Narrows the list of TPs by words, verdict and group. */
const search = document.querySelector("input");
const buttons = [...document.querySelectorAll("button")];
const tps = [...document.querySelectorAll(".tp")].map(node => ({ node, text: node.textContent.toLowerCase() }));
const chosen = { verdict: null, group: null };

function narrow() {
	const words = search.value.toLowerCase().split(/\s+/);
	let shown = 0;

	for (const { node, text } of tps) {
		node.hidden = (chosen.verdict && !node.classList.contains(chosen.verdict)) ||
			(chosen.group && node.dataset.group !== chosen.group) || !words.every(word => text.includes(word));
		shown += !node.hidden;
	}
	for (const button of buttons) {
		const [[key, value]] = Object.entries(button.dataset);

		button.setAttribute("aria-pressed", chosen[key] === value);
	}
	document.querySelector("output").textContent = shown < tps.length ? `${shown} of ${tps.length} shown` : "";
}

for (const button of buttons) {
	const [[key, value]] = Object.entries(button.dataset);

	button.onclick = () => {
		chosen[key] = chosen[key] === value ? null : value;
		narrow();
		scrollTo(0, 0);
	};
}
search.oninput = narrow;

/* The TP that the address names is open, or else the first failure. */
const first = document.getElementById(location.hash.slice(1)) || document.querySelector(".tp.fail, .tp.inconclusive");

if (first)
	first.open = true;
narrow();
