// Draws what uam_core/viz/maps.py describes. All text is set with textContent, so it stays text.
window.UAM = (function () {
  const SHAPES = {
    circle: '<circle cx="10" cy="10" r="8.5"/>',
    square: '<rect x="2" y="2" width="16" height="16" rx="2"/>',
    diamond: '<path d="M10 .8 19.2 10 10 19.2 .8 10z"/>',
    triangle: '<path d="M10 1 18 18.5 10 14.5 2 18.5z"/>',
    cross: '<path d="M5 1l5 5 5-5 4 4-5 5 5 5-4 4-5-5-5 5-4-4 5-5-5-5z"/>',
  };

  function element(tag, className, text, parent) {
    const node = L.DomUtil.create(tag, className, parent);
    if (text) node.textContent = text;
    return node;
  }

  function symbol(item, size) {
    const fill = item.hollow ? "#fff" : item.colour, stroke = item.hollow ? item.colour : "#fff";
    return `<svg width="${size}" height="${size}" viewBox="0 0 20 20" fill="${fill}" stroke="${stroke}"
      stroke-width="${30 / size}" fill-opacity="${item.opacity ?? 1}"
      style="display:block;overflow:visible;transform:rotate(${item.angle || 0}deg)">${SHAPES[item.shape]}</svg>`;
  }

  function tip(layer, text) {
    return text ? layer.bindTooltip(() => element("div", "uam-tip", text), { sticky: true }) : layer;
  }

  // Labels go where they hide neither each other nor a marker; those that find no room are left out.
  function placeLabels(map) {
    const { points, places } = map.uam, pane = map.getPane("labels"), size = map.getSize();
    if (!map._loaded) return;
    pane.replaceChildren();
    const pen = (placeLabels.pen ??= document.createElement("canvas").getContext("2d"));
    const at = (item) => map.latLngToContainerPoint(item.at);
    const around = (p) => {
      const { x, y } = at(p), r = p.size / 2 - 1;
      return [x - r, y - r, x + r, y + r];
    };
    const taken = points.filter((p) => p.label).map(around), minor = points.filter((p) => !p.label).map(around);
    const frame = map.getContainer().getBoundingClientRect();
    for (const control of map.getContainer().querySelectorAll(".leaflet-control")) {
      const r = control.getBoundingClientRect();
      taken.push([r.left - frame.left, r.top - frame.top, r.right - frame.left, r.bottom - frame.top]);
    }
    const named = new Set(points.map((p) => p.label));
    const items = [...points.filter((p) => p.label).sort((a, b) => b.rank - a.rank),
                   ...places.filter((p) => !named.has(p.label) && !map.uam.streets)];
    for (const item of items) {
      const font = item.place ? "italic 11px sans-serif" : `${item.rank > 1 ? "bold 13px" : "12px"} sans-serif`;
      const text = item.label.length > 32 ? item.label.slice(0, 31) + "…" : item.label;
      pen.font = font;
      const { x, y } = at(item), w = pen.measureText(text).width, h = 15, r = (item.size || 0) / 2 + 2;
      if (item.place) taken.push(...minor.splice(0));
      const d = r * 0.8, margin = item.place ? 8 : 0;
      const spots = item.place ? [[-w / 2, -h / 2]] : [[r, -h / 2], [-r - w, -h / 2], [-w / 2, -r - h],
        [-w / 2, r], [d, -d - h], [d, d], [-d - w, -d - h], [-d - w, d]];
      const box = spots.map(([dx, dy]) => [x + dx, y + dy, x + dx + w, y + dy + h]).find((b) =>
        b[0] > 0 && b[1] > 0 && b[2] < size.x && b[3] < size.y && !taken.some((t) =>
          b[0] - margin < t[2] && b[2] + margin > t[0] && b[1] - margin < t[3] && b[3] + margin > t[1]));
      if (!box) continue;
      taken.push(box);
      const label = element("div", item.place ? "uam-label uam-place" : "uam-label", text, pane);
      label.style.font = font;
      L.DomUtil.setPosition(label, map.containerPointToLayerPoint([box[0], box[1]]).round());
    }
  }

  function fit(map) {
    map.invalidateSize({ pan: false });
    if (!map.uam.bounds || map.uam.moved || !map.getSize().x) return;
    const legend = map.uam.legend.getContainer().offsetHeight;
    map.fitBounds(map.uam.bounds, { paddingTopLeft: [50, map.uam.title.textContent ? 52 : 28], paddingBottomRight: [50, 34 + legend],
                                    maxZoom: 13, animate: false });
  }

  function drawBase(map, features) {
    const renderer = L.canvas({ pane: "base", padding: 0.5 });
    const styles = {
      water: { stroke: false, fillColor: "#c5dcee", fillOpacity: 1 },
      county: { color: "#c9c6bd", weight: 1, dashArray: "4 3", fill: false },
      highway: { color: "#e2d7bf", weight: 1.6 },
    };
    for (const kind in styles) {
      const chosen = features.filter((f) => f.properties?.kind === kind);
      L.geoJSON(chosen, { style: styles[kind], renderer, interactive: false }).addTo(map);
    }
    map.uam.places = features.filter((f) => f.properties?.kind === "place" && f.geometry?.type === "Point")
      .sort((a, b) => (b.properties.population || 0) - (a.properties.population || 0))
      .map((f) => ({ at: [f.geometry.coordinates[1], f.geometry.coordinates[0]], place: true,
                     label: String(f.properties.name ?? "") }));
  }

  // In the dashboard, a map that is sized for a 720-line projector grows with a larger window.
  function grow(map) {
    const page = window.parent, setHeight = window.Streamlit.setFrameHeight;
    const extra = Math.max(0, Math.min(page.innerHeight, (page.innerWidth * 9) / 16, 1100) - 720) * 0.9;
    window.Streamlit.setFrameHeight = (height) => {
      map.getContainer().style.height = `${height + extra}px`;
      setHeight(height + extra);
    };
  }

  function start(map, options) {
    if (window.Streamlit) grow(map);
    const legend = L.control({ position: "bottomleft" });
    legend.onAdd = () => element("div", "uam-legend");
    map.uam = { points: [], places: [], legend: legend.addTo(map) };
    map.uam.title = element("div", "uam-title leaflet-control", "", map.getContainer());
    map.createPane("base").style.zIndex = 150;
    map.createPane("labels").style.cssText = "z-index:620;pointer-events:none";
    const basemap = window.UAM_BASEMAPS?.[options.basemap];
    if (basemap) drawBase(map, basemap.features);
    map.attributionControl.setPrefix(false);
    if (options.credit) map.attributionControl.addAttribution(element("span", "", options.credit).innerHTML);
    L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
    if (options.tiles) {
      const streets = L.tileLayer(options.tiles, { maxZoom: 19, opacity: 0.75, referrerPolicy: "origin",
        attribution: element("span", "", options.tilesCredit).innerHTML });
      streets.on("tileload remove", (e) => {
        const shown = e.type === "tileload";
        if (shown !== !!map.uam.streets) { map.uam.streets = shown; placeLabels(map); }
      });
      if (!basemap && !options.offline) streets.addTo(map);
      L.control.layers(null, { Streets: streets }, { collapsed: false }).addTo(map);
    }
    // The wheel scrolls the page until the reader takes hold of the map.
    map.on("click dragstart", () => map.scrollWheelZoom.enable());
    map.on("mouseout", () => map.scrollWheelZoom.disable());
    map.getContainer().addEventListener("pointerdown", () => (map.uam.moved = true), true);
    map.on("zoomstart", () => map.getPane("labels").replaceChildren());
    map.on("moveend resize", () => placeLabels(map));
    new ResizeObserver(() => fit(map)).observe(map.getContainer());
  }

  // Tells the page of a click or a drag at once; streamlit-folium's own report waits and repeats itself.
  // The last few go along, numbered, since Streamlit keeps only the newest value when several come quickly.
  const told = { map: String(Math.random()), events: [] };
  function tell(action, id, latlng) {
    const { lat, lng } = latlng.wrap(), number = (told.events.at(-1)?.number ?? 0) + 1;
    told.events = [...told.events.slice(-9), { action, id, lat, lon: lng, number }];
    window.Streamlit?.setComponentValue(told);
  }

  function show(map, group, drawing) {
    const listen = (layer, id) => id && drawing.editable && layer.on("click", (e) => {
      L.DomEvent.stopPropagation(e);
      tell("pick", id, e.latlng);
    });
    for (const line of drawing.lines) {
      const layer = L.polyline(line.path, { color: line.colour, weight: line.width, opacity: line.opacity,
        interactive: !!(line.tip || line.id), dashArray: line.dashed ? "6 6" : null, className: `uam-line uam-${line.role}` });
      if (line.aside) layer.on("add", () => {
        const [a, b] = line.path.map((at) => map.project(at, 0)), by = line.aside / (a.distanceTo(b) || 1);
        layer.getElement().setAttribute("transform", `translate(${(a.y - b.y) * by} ${(b.x - a.x) * by})`);
      });
      listen(tip(layer, line.tip).addTo(group), line.id);
    }
    for (const point of drawing.points) {
      const icon = L.divIcon({ html: symbol(point, point.size), iconSize: [point.size, point.size],
                               className: `uam-point uam-${point.role}` });
      const marker = L.marker(point.at, { icon, zIndexOffset: 1000 * point.rank, keyboard: false,
        interactive: !!(point.tip || point.id), draggable: !!(drawing.editable && point.id) });
      marker.on("add", () => (marker.getElement().dataset.id = point.id || ""));
      marker.on("dragend", () => tell("move", point.id, marker.getLatLng()));
      listen(tip(marker, point.tip).addTo(group), point.id);
    }
    const legend = map.uam.legend.getContainer();
    legend.replaceChildren();
    map.uam.title.textContent = drawing.title;
    for (const key of drawing.legend) {
      const row = element("span", "", "", legend);
      row.innerHTML = key.shape in SHAPES ? symbol(key, 13) : `<svg width="22" height="13"><path d="M0 7h22"
        stroke="${key.colour}" stroke-width="3" stroke-dasharray="${key.shape === "dashed" ? "5 3" : ""}"/></svg>`;
      element("span", "", key.text, row);
    }
    map.off("click", map.uam.onClick ?? (() => {}));
    if (drawing.editable) map.on("click", (map.uam.onClick = (e) => tell("click", null, e.latlng)));
    map.getContainer().style.cursor = drawing.editable ? "crosshair" : "";
    if (drawing.editable) map.doubleClickZoom.disable();
    map.uam.points = drawing.points;
    if (map.uam.view !== drawing.view) {
      Object.assign(map.uam, { view: drawing.view, bounds: drawing.bounds, moved: false });
      fit(map);
    }
    placeLabels(map);
  }

  function embed(node, options, drawing) {
    const map = L.map(node, { center: [0, 0], zoom: 2, zoomSnap: 0.1, scrollWheelZoom: false });
    start(map, options);
    show(map, L.featureGroup().addTo(map), drawing);
  }

  return { start, show, embed };
})();
