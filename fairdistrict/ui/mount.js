// Streamlit calls this for every new frame. The map lives on between calls, and so does its view.
export default function ({ data, parentElement, setTriggerValue }) {
  if (!parentElement.twinMap?.root.isConnected) parentElement.twinMap = new TwinMap(parentElement, { streets: true });
  parentElement.twinMap.onPick = (id) => setTriggerValue("pick", id);
  parentElement.twinMap.show(data);
}
