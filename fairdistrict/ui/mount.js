// Streamlit calls this for every new frame. The map lives on between calls, and so does its view.
export default function ({ data, parentElement, setTriggerValue }) {
  if (!parentElement.twinMap || parentElement.twinMap.isDropped) parentElement.twinMap = new TwinMap(parentElement);
  const map = parentElement.twinMap;
  map.onPick = (unit) => setTriggerValue("pick", map.geometry.ids[unit]);
  map.onAddress = (question) => setTriggerValue("address", question);
  map.show(unpackFrame(data));
}
