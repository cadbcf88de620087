"use strict";
// An orthographic view of the path that turns about the body's centre.
(() => {
  const canvas = document.getElementById("scene");
  if (!canvas) return;
  const scene = JSON.parse(document.getElementById("scene-data").textContent);
  const pen = canvas.getContext("2d");
  const VIEWS = { oblique: [-0.5, 0.5], top: [0, Math.PI / 2], side: [0, 0] };
  const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
  let [azimuth, elevation] = VIEWS.oblique;
  let zoom = 1;
  let dragged = null;

  // Returns a function from a point to [pixels right, pixels down, depth towards the viewer].
  function projection(scale, width, height) {
    const [cosA, sinA] = [Math.cos(azimuth), Math.sin(azimuth)];
    const [cosE, sinE] = [Math.cos(elevation), Math.sin(elevation)];
    return ([x, y, z]) => {
      const away = x * sinA + y * cosA;
      const right = x * cosA - y * sinA;
      return [width / 2 + scale * right, height / 2 - scale * (away * sinE + z * cosE), z * sinE - away * cosE];
    };
  }

  // Strokes the parts of a line that lie on one side of the body, which is how the body hides what is behind it.
  function stroke(line, points, inFront) {
    pen.strokeStyle = line.colour;
    pen.lineWidth = line.dashed ? 1.2 : scene.lineWidth;
    pen.setLineDash(line.dashed ? [6, 4] : []);
    pen.beginPath();
    let drawing = false;
    for (let index = 1; index < points.length; index++) {
      const [from, to] = [points[index - 1], points[index]];
      const shown = from !== null && to !== null && from[2] + to[2] >= 0 === inFront;
      if (shown && !drawing) pen.moveTo(from[0], from[1]);
      if (shown) pen.lineTo(to[0], to[1]);
      drawing = shown;
    }
    pen.stroke();
  }

  function disc([x, y], radius, colour) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
  }

  function label(words, x, y, colour) {
    pen.setLineDash([]);
    [pen.strokeStyle, pen.lineWidth, pen.fillStyle] = ["white", 3, colour];
    pen.strokeText(words, x, y);
    pen.fillText(words, x, y);
  }

  function drawAxes(project) {
    const centre = project([0, 0, 0]);
    ["x", "y", "z"].forEach((name, axis) => {
      const tip = project([0, 1, 2].map((index) => (index === axis ? scene.axis.length : 0)));
      if (Math.hypot(tip[0] - centre[0], tip[1] - centre[1]) < 12) return;
      [pen.strokeStyle, pen.lineWidth] = ["#667", 1];
      pen.setLineDash([]);
      pen.beginPath();
      pen.moveTo(centre[0], centre[1]);
      pen.lineTo(tip[0], tip[1]);
      pen.stroke();
      label(`${name} = ${scene.axis.label}`, tip[0] + 5, tip[1] - 5, "#445");
    });
  }

  function draw() {
    const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, window.devicePixelRatio || 1];
    [canvas.width, canvas.height] = [width * density, height * density];
    pen.scale(density, density);
    [pen.font, pen.lineJoin] = ["13px system-ui, sans-serif", "round"];
    const scale = (0.46 * zoom * Math.min(width, height)) / scene.reach;
    const project = projection(scale, width, height);
    const projected = scene.lines.map((line) => line.points.map((point) => point && project(point)));

    scene.lines.forEach((line, index) => stroke(line, projected[index], false));
    disc(project([0, 0, 0]), Math.max(3, scale * scene.body.radius), scene.body.colour);
    scene.lines.forEach((line, index) => stroke(line, projected[index], true));
    drawAxes(project);
    for (const mark of scene.marks) {
      const place = project(mark.point);
      disc(place, 6, "white");
      disc(place, 4.5, mark.colour);
      label(mark.label, place[0] + 9, place[1] + 15, mark.colour);
    }
    scene.lines.forEach((line, index) => {
      const y = 20 + 20 * index;
      stroke(line, [[12, y - 4, 0], [36, y - 4, 0]], true);
      label(line.label, 44, y, "#223");
    });
  }

  function turn(right, down) {
    azimuth += right;
    elevation = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, elevation + down));
    draw();
  }

  canvas.addEventListener("pointerdown", (event) => (dragged = event));
  for (const type of ["pointerup", "pointercancel"]) window.addEventListener(type, () => (dragged = null));
  window.addEventListener("pointermove", (event) => {
    if (!dragged) return;
    turn((event.clientX - dragged.clientX) / 150, (event.clientY - dragged.clientY) / 150);
    dragged = event;
  });
  canvas.addEventListener("keydown", (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    turn(...ARROWS[event.key].map((step) => step / 10));
  });
  for (const button of document.querySelectorAll(".controls button")) {
    button.addEventListener("click", () => {
      if (button.dataset.view) [azimuth, elevation, zoom] = [...VIEWS[button.dataset.view], 1];
      else zoom = Math.max(0.25, Math.min(200, zoom * Number(button.dataset.zoom)));
      draw();
    });
  }
  window.addEventListener("resize", draw);
  draw();
})();
