import iconText from './styles/icon.svg?raw';
import layout from './styles/layout.css?raw';
import table from './styles/table.css?raw';
import theme from './styles/theme.css?raw';
import widgets from './styles/widgets.css?raw';

export const icon = iconText;
export const styles = [theme, layout, widgets, table].join('\n');
